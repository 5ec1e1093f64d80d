<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:flowable="http://flowable.org/bpmn"
  targetNamespace="example">
  <process id="leave" isExecutable="true">
    <startEvent id="asked"/>
    <sequenceFlow id="toApprove" sourceRef="asked" targetRef="approve"/>
    <userTask id="approve"/>
    <sequenceFlow id="toBook" sourceRef="approve" targetRef="book"/>
    <serviceTask id="book" flowable:expression="${office.book(employee, days)}"/>
    <sequenceFlow id="toEnd" sourceRef="book" targetRef="booked"/>
    <endEvent id="booked"/>
  </process>
</definitions>
